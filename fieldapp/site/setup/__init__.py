"""What is entered before a pour: settings, mixes, reels, jacks and the slab itself."""
