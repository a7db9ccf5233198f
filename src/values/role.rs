use super::words;

words! {
    Role {
        ChargeNurse = "charge-nurse",
        HouseSupervisor = "house-supervisor",
        HospitalAdmin = "hospital-admin",
        Dispatcher = "dispatcher",
        Coordinator = "coordinator",
        Admin = "admin",
        Viewer = "viewer",
    }
}

impl Role {
    /// Hospital roles act only for their own hospitals.
    pub fn is_hospital(self) -> bool {
        matches!(self, Self::ChargeNurse | Self::HouseSupervisor)
    }

    /// These are held at some hospitals, and not across the region.
    pub fn needs_a_hospital(self) -> bool {
        self.is_hospital() || self == Self::HospitalAdmin
    }

    /// These may act for any hospital.
    pub fn runs_the_region(self) -> bool {
        matches!(self, Self::Dispatcher | Self::Coordinator)
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::ChargeNurse => "Charge nurse",
            Self::HouseSupervisor => "House supervisor",
            Self::HospitalAdmin => "Hospital administrator",
            Self::Dispatcher => "Dispatcher",
            Self::Coordinator => "Coordinator",
            Self::Admin => "Administrator",
            Self::Viewer => "Viewer",
        }
    }
}
