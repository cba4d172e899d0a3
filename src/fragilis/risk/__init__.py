"""Model in, rates and losses out."""
