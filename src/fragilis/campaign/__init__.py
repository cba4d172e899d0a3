"""Long work, cut into chunks that are saved as they finish and never repeated."""
