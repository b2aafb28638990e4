"""The pages that show the devices, their inputs and their drives."""
