<html lang="en" xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <head><title>Help</title></head>
  <body><h1>Help</h1><p><xsl:value-of select="help"/></p></body>
</html>
