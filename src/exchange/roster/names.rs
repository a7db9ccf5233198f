//! Names that can be read at a glance, from lists written in capitals.

#[rustfmt::skip]
const ABBREVIATIONS: &[(&str, &str)] = &[
    ("CEN", "Center"), ("CNTR", "Center"), ("CTR", "Center"), ("CTRS", "Centers"),
    ("FND", "Foundation"), ("FOUND", "Foundation"), ("GEN", "General"), ("HLTH", "Health"),
    ("HLTHCARE", "Healthcare"), ("HOSP", "Hospital"), ("HSP", "Hospital"),
    ("HSPTL", "Hospital"), ("INST", "Institute"), ("MED", "Medical"), ("MEM", "Memorial"), ("MEML", "Memorial"),
    ("REG", "Regional"), ("REGL", "Regional"), ("RGNL", "Regional"), ("RVR", "River"), ("SRVCS", "Services"),
    ("SVCS", "Services"), ("SYS", "System"), ("UNIV", "University"),
];

/// Words with no vowel are taken for initials without being listed.
#[rustfmt::skip]
const INITIALS: &[&str] = &[
    "AFB", "AHMC", "AMG", "ARH", "CAH", "CAMC", "CHI", "DBA", "ED", "EMH", "ER", "HCA", "HIMA", "IHS", "II", "III",
    "IU", "IV", "LAC", "LSU", "MUSC", "NE", "NEA", "NY", "NYC", "NYU", "OCH", "OHSU", "OSF", "OSU", "OU", "PAM",
    "PIH", "PO", "SE", "SUNY", "UAB", "UAMS", "UC", "UCI", "UCLA", "UCSD", "UCSF", "UF", "UH", "UHHS", "UHS", "UK",
    "UM", "UMC", "UMD", "UNC", "UNM", "UP", "UPMC", "UPR", "URMC", "US", "USA", "USAF", "USC", "USMD", "UT", "UTMB", "UVA",
    "UW", "VA", "VAMC", "VCU", "WCA", "WVU",
];

#[rustfmt::skip]
const SPELLINGS: &[&str] = &[
    "AdventHealth", "Blvd", "Ct", "DeKalb", "Dr", "DuBois", "Ft", "HealthSouth", "Jr", "Ln", "Ltd", "MacNeal",
    "MedStar", "Mt", "OhioHealth", "PeaceHealth", "Pl", "Plz", "Rd", "Sq", "Sr", "St", "UCHealth", "UMass",
    "UnityPoint", "WellSpan",
];

const SMALL_WORDS: &[&str] = &["AND", "AT", "BY", "FOR", "IN", "OF", "ON", "THE"];

/// A hospital's name. One that somebody has already put in mixed case is left alone.
pub(super) fn readable(name: &str) -> String {
    recase(name, true)
}

/// A street or a city, where short words are not hospital jargon.
pub(super) fn proper_case(place: &str) -> String {
    recase(place, false)
}

pub(super) fn expansion(word: &str) -> Option<&'static str> {
    ABBREVIATIONS.iter().find(|(short, _)| short.eq_ignore_ascii_case(word)).map(|(_, long)| *long)
}

fn recase(text: &str, expand: bool) -> String {
    if text.contains(char::is_lowercase) && text.contains(char::is_uppercase) {
        return text.to_owned();
    }
    let capitals = text.to_uppercase();
    let in_word = |c: char| c.is_alphanumeric() || c == '\'';
    let mut result = String::with_capacity(text.len());
    let mut rest = capitals.as_str();
    while !rest.is_empty() {
        let (word, after) = rest.split_at(rest.find(|c| !in_word(c)).unwrap_or(rest.len()));
        let (gap, after) = after.split_at(after.find(in_word).unwrap_or(after.len()));
        let mid_phrase = result.strip_suffix(' ').is_some_and(|before| before.ends_with(in_word))
            && !after.is_empty();
        match expansion(word).filter(|_| expand) {
            Some(long) => result.extend([long, gap.strip_prefix(". ").map_or(gap, |_| &gap[1..])]),
            None if mid_phrase && SMALL_WORDS.contains(&word) => {
                result.extend([&word.to_lowercase(), gap])
            }
            // Some copies of the HIFLD list have full stops where their commas were.
            None if gap == ". " && word.len() > 5 => result.extend([&recase_word(word), ", "]),
            None => result.extend([&recase_word(word), gap]),
        }
        rest = after;
    }
    result
}

fn recase_word(word: &str) -> String {
    if let Some(spelling) = SPELLINGS.iter().find(|spelling| spelling.eq_ignore_ascii_case(word)) {
        return (*spelling).to_owned();
    }
    if word.starts_with(|c: char| c.is_ascii_digit()) {
        let is_ordinal = ["ST", "ND", "RD", "TH"].iter().any(|end| word.ends_with(end));
        return if is_ordinal { word.to_lowercase() } else { word.to_owned() };
    }
    if INITIALS.contains(&word)
        || (word.is_ascii() && !word.contains(['A', 'E', 'I', 'O', 'U', 'Y']))
    {
        return word.to_owned();
    }
    let prefixed = ["MC", "O'", "D'", "L'"]
        .iter()
        .find_map(|prefix| Some((prefix, word.strip_prefix(prefix)?)));
    match prefixed {
        Some((prefix, rest)) if rest.len() > 1 => capitalised(prefix) + &capitalised(rest),
        _ => capitalised(word),
    }
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().chain(letters.flat_map(char::to_lowercase)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capitals_become_readable() {
        for (listed, shown) in [
            ("UCSF MED CTR AT CEDAR HILL", "UCSF Medical Center at Cedar Hill"),
            ("ALDER FND HOSP - THE DALES", "Alder Foundation Hospital - The Dales"),
            ("ST. MARY'S MED. CENTER. ELM CITY", "St. Mary's Medical Center, Elm City"),
            ("MCLAREN O'NEIL VA CLINIC, LLC", "McLaren O'Neil VA Clinic, LLC"),
            ("HOSPITAL SAN JOSÉ", "Hospital San José"),
            ("deWitt Med Ctr", "deWitt Med Ctr"),
        ] {
            assert_eq!(readable(listed), shown);
        }
        assert_eq!(proper_case("12B NW 4TH ST, PO BOX 9"), "12B NW 4th St, PO Box 9");
    }
}
