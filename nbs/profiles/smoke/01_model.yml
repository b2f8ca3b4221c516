picture_size: 24
n_other_memories: 9
