"""Whether a value lies in a refinement type, judged by the denotation and by no solver."""
