<?xml version="1.0" encoding="UTF-8"?>
<page id="report">
  <title>Report a sighting</title>
  <lead>A stylesheet checks what you send against the rules in this page's XML, and answers. Nothing is kept.</lead>
  <questions action="/report" submit="Send the report">
    <question name="place" label="Where were you?" required="yes" longest="60"/>
    <question name="figure" label="What did you see?" required="yes">
      <choice>Orion</choice>
      <choice>Cassiopeia</choice>
      <choice>Cygnus</choice>
    </question>
    <question name="stars" label="How many of its stars could you count?" required="yes" least="1" most="200"/>
    <question name="notes" label="Notes" longest="500" lines="4"/>
  </questions>
</page>
