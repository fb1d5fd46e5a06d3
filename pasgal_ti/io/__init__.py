GraphFormatError=read=write=None
