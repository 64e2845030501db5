//! The packages and property sets that ship inside faultnet. A project's own copy of one wins.

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$((concat!($name, ".aadl"), include_str!(concat!("builtin/", $name, ".aadl")))),*]
    };
}

/// File names and texts.
pub(crate) const FILES: &[(&str, &str)] = files![
    "AADL_Project",
    "ARINC429",
    "ARINC653",
    "ARP4761",
    "Base_Types",
    "Code_Generation_Properties",
    "Communication_Properties",
    "Data_Model",
    "Deployment_Properties",
    "EMV2",
    "ErrorLibrary",
    "MILSTD882",
    "Memory_Properties",
    "Modeling_Properties",
    "Physical",
    "PhysicalResources",
    "Programming_Properties",
    "Redundancy_Patterns",
    "Repair_Patterns",
    "SEI",
    "Thread_Properties",
    "Timing_Properties"
];
