<?xml version="1.0" encoding="UTF-8"?>
<page id="home" figure="sky/orion.xml">
  <title>Learn the sky, one figure at a time</title>
  <lead>Three constellations that need no telescope. Each is a short XML file, and its chart is drawn by XSLT as you ask for it.</lead>
  <constellations>
    <link href="sky/orion.xml"/>
    <link href="sky/cassiopeia.xml"/>
    <link href="sky/cygnus.xml"/>
  </constellations>
  <topics>
    <topic href="/feed.xml" title="One source, many readers">The same XML becomes this page, plain HTML for Lynx and WML for a WAP phone. Feed readers get the feed as it is.</topic>
    <topic href="/request" title="Server variables">The config hands facts about your request to the stylesheet, as parameters.</topic>
    <topic href="/report" title="Forms">What you post becomes a document. A stylesheet checks it and writes the answer.</topic>
  </topics>
</page>
