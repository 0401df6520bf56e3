"""What follows from a plan: the switching order, cranking paths, resynchronisation and studies."""
