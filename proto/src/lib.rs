//! What polyfleet sends and stores.
