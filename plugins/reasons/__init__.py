"""Why a customer is left out: `obstacles` that no plan can overcome, and `trials` in the tours as they stand."""
