"""All that Hubbub knows of English: words, numbers, dates, pronunciations, and which models hear and speak it."""
