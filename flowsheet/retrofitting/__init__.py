"""What a plant can do to meet its phosphorus limit: every option, built into it, sized and ranked."""
