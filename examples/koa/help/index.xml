<?xml-stylesheet type="text/xsl" href="help.xsl"?>
<help>Open a planet in a browser for its page, or fetch it with curl for its XML.</help>
