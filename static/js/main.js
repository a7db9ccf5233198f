// Every page works without this. It keeps a page live, sends its forms in place, and sounds its alarm.

import { followAcknowledgements } from "./acknowledge.js";
import { watchForNews } from "./attention.js";
import { keepTimesCurrent } from "./clock.js";
import { keepACopy } from "./copy.js";
import { offerFind } from "./find.js";
import { enhanceForms } from "./forms.js";
import { goLive } from "./live.js";
import { offerNearestFirst } from "./nearest.js";
import { describePatientInPlace } from "./patient.js";
import { enhancePopups } from "./popups.js";
import { offerThisPosition } from "./position.js";
import { watchThisScreen } from "./screen.js";
import { fillTheWall } from "./wall.js";

keepACopy();
document.documentElement.classList.add("script");
keepTimesCurrent();
enhanceForms();
enhancePopups();
followAcknowledgements();
watchThisScreen();
watchForNews();
describePatientInPlace();
offerNearestFirst();
offerThisPosition();
offerFind();
fillTheWall();
if (document.body.dataset.reader === "true") goLive();
