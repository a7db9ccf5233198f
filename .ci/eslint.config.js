import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["static/js/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["static/offline.js"], languageOptions: { globals: globals.serviceworker } },
  { files: ["tests/support/*.js", "docs/pictures/*.js"], languageOptions: { globals: globals.node } },
];
