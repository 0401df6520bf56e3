"""What follows from a plan: switching order, cranking paths, resynchronisation and studies."""
