//! Enums that are spelt as a word in files, forms, the API and the database.

use strum::VariantArray;

/// One of a fixed list of words.
pub trait Word: VariantArray + Copy + Into<&'static str> {
    const ALL: &'static [Self] = Self::VARIANTS;

    fn as_str(self) -> &'static str {
        self.into()
    }
}

impl<T: VariantArray + Copy + Into<&'static str>> Word for T {}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{word}` is not one of: {}", known.join(", "))]
pub struct UnknownWord {
    word: String,
    known: Vec<&'static str>,
}

impl UnknownWord {
    pub fn among<W: Word>(word: &str) -> Self {
        Self { word: word.to_owned(), known: W::ALL.iter().map(|known| known.as_str()).collect() }
    }
}

/// Gives serde and strum the same spelling of each variant.
///
/// `$word` is a bare token because utoipa overlooks a rename that arrives as a `literal` fragment.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:tt),+ $(,)? }) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize, utoipa::ToSchema)]
        #[derive(strum::Display, strum::EnumString, strum::IntoStaticStr, strum::VariantArray)]
        #[strum(
            parse_err_ty = $crate::values::UnknownWord,
            parse_err_fn = $crate::values::UnknownWord::among::<Self>
        )]
        pub enum $name {
            $($(#[$doc])* #[serde(rename = $word)] #[strum(serialize = $word)] $variant),+
        }
    };
}
pub(crate) use words;
