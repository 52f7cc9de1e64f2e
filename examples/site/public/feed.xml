<?xml version="1.0" encoding="UTF-8"?>
<feed xmlns="http://www.w3.org/2005/Atom">
  <id>urn:example:night-sky</id>
  <title>Sky notes</title>
  <subtitle>What to look for through the year. This page is an Atom feed: give its address to a feed reader.</subtitle>
  <updated>2026-12-01T18:00:00Z</updated>
  <author><name>Night Sky</name></author>
  <link rel="self" href="/feed.xml"/>
  <entry>
    <id>urn:example:night-sky:orion</id>
    <title>Orion is back in the evening</title>
    <link href="/sky/orion.xml"/>
    <updated>2026-12-01T18:00:00Z</updated>
    <summary>It rises in the east a few hours after sunset. Find the three stars of the belt first.</summary>
  </entry>
  <entry>
    <id>urn:example:night-sky:cassiopeia</id>
    <title>Cassiopeia stands high</title>
    <link href="/sky/cassiopeia.xml"/>
    <updated>2026-10-15T18:00:00Z</updated>
    <summary>On autumn evenings it climbs above the Pole Star, where its W turns into an M.</summary>
  </entry>
  <entry>
    <id>urn:example:night-sky:cygnus</id>
    <title>The Swan flies down the Milky Way</title>
    <link href="/sky/cygnus.xml"/>
    <updated>2026-08-10T18:00:00Z</updated>
    <summary>From a dark place, look for the lane of dust that splits the Milky Way south of Deneb.</summary>
  </entry>
</feed>
