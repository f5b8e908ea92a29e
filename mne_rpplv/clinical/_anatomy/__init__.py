"""Contacts in the patient's MRI, and networks of regions."""
