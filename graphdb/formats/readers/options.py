from ..options import ReadOptions as ReadOptions
