import voltwing as vw

VARIANT = vw.Variant("phevtspd", "The journal's name for evtspd-pp; the van burns no fuel.", base="evtspd-pp")
