"""From terms to text that reads back as the same terms."""
