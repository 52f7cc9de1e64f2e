<?xml version="1.0" encoding="UTF-8"?>
<!-- style/lists.xsl makes an Atom feed of the note in each file of this folder. -->
<notes folder="/sky">
  <title>Sky notes</title>
  <subtitle>What to look for through the year. This page is an Atom feed: give its address to a feed reader.</subtitle>
</notes>
