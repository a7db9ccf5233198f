//! Enums that are spelt as a word in files, forms, the API and the database.

/// One of a fixed list of words.
pub trait Word: Copy + 'static {
    const ALL: &'static [Self];

    fn as_str(self) -> &'static str;

    fn from_word(word: &str) -> Result<Self, UnknownWord> {
        Self::ALL.iter().copied().find(|known| known.as_str() == word).ok_or_else(|| UnknownWord {
            word: word.to_owned(),
            known: Self::ALL.iter().map(|known| known.as_str()).collect(),
        })
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{word}` is not one of: {}", known.join(", "))]
pub struct UnknownWord {
    word: String,
    known: Vec<&'static str>,
}

/// Declares a [`Word`] enum, so that each spelling is written once.
///
/// `$word` is a bare token because utoipa overlooks a rename that arrives as a `literal` fragment.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:tt),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        pub enum $name {
            $($(#[$doc])* #[serde(rename = $word)] $variant),+
        }

        impl $crate::values::Word for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];

            fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word),+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str($crate::values::Word::as_str(*self))
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::values::UnknownWord;

            fn from_str(word: &str) -> Result<Self, Self::Err> {
                $crate::values::Word::from_word(word)
            }
        }
    };
}
pub(crate) use words;
