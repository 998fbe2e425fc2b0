-- One carry, level by level.
from carry_by_level where carry_id = ? order by level
