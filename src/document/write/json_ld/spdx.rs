//! What SPDX 3's JSON schema demands and its context does not say.
//!
//! The context has no `@set`, and gives `spdxId` as an alias of `@id` everywhere. Once a deletion has taken a
//! file's last example of a property or a class, nothing else tells how to write it again.

/// The properties that may have several values, and so are arrays even with one.
const ARRAYS: [(&str, &str); 8] = [
    (
        "Core",
        "createdBy createdUsing element extension externalIdentifier externalRef identifierLocator import locator \
         namespaceMap originatedBy packageVerificationCodeExcludedFile profileConformance rootElement standardName \
         supportLevel to verifiedUsing",
    ),
    (
        "AI",
        "domain finetuningEnergyConsumption hyperparameter inferenceEnergyConsumption metric \
         metricDecisionThreshold modelDataPreprocessing modelExplainability standardCompliance \
         trainingEnergyConsumption typeOfModel",
    ),
    ("Build", "configSourceDigest configSourceEntrypoint configSourceUri environment parameter"),
    ("Dataset", "anonymizationMethodUsed dataPreprocessing datasetType knownBias sensor"),
    ("ExpandedLicensing", "member seeAlso"),
    ("Extension", "cdxProperty"),
    ("SimpleLicensing", "customIdToUri"),
    ("Software", "additionalPurpose attributionText contentIdentifier sbomType"),
];

/// The classes that are no kind of `Element`.
const NO_ELEMENTS: [(&str, &str); 4] = [
    (
        "Core",
        "CreationInfo DictionaryEntry ExternalIdentifier ExternalMap ExternalRef Hash NamespaceMap \
         PackageVerificationCode PositiveIntegerRange",
    ),
    ("AI", "EnergyConsumption EnergyConsumptionDescription"),
    ("Extension", "CdxPropertiesExtension CdxPropertyEntry"),
    ("Software", "ContentIdentifier"),
];

/// None for an IRI that is not SPDX 3's.
fn is_among(iri: &str, profiles: &[(&str, &str)]) -> Option<bool> {
    let (_version, term) = iri.strip_prefix("https://spdx.org/rdf/3.")?.split_once("/terms/")?;
    let (profile, name) = term.split_once('/')?;
    Some(profiles.iter().any(|&(one, names)| one == profile && names.split(' ').any(|known| known == name)))
}

pub(super) fn takes_array(property: &str) -> Option<bool> {
    is_among(property, &ARRAYS)
}

/// The key that names a node of this class.
pub(super) fn id_key(class: &str) -> Option<&'static str> {
    is_among(class, &NO_ELEMENTS).map(|is_no_element| if is_no_element { "@id" } else { "spdxId" })
}
