<?xml version="1.0" encoding="UTF-8"?>
<constellation name="Cassiopeia" epithet="The Queen" season="November">
  <lead>Five stars in a W, across the Pole Star from the Plough. From most of Europe and Canada it never sets.</lead>
  <p>The deeper half of the W is an arrow. It points towards the Andromeda Galaxy, which a dark night shows to the naked eye.</p>
  <note title="Cassiopeia stands high" updated="2026-10-15T18:00:00Z">On autumn evenings it climbs above the Pole Star, where its W turns into an M.</note>
  <star name="Schedar" hours="0.675" degrees="56.54" magnitude="2.2" colour="orange"/>
  <star name="Caph" hours="0.153" degrees="59.15" magnitude="2.3" colour="white"/>
  <star name="Navi" hours="0.945" degrees="60.72" magnitude="2.5" colour="blue"/>
  <star name="Ruchbah" hours="1.430" degrees="60.24" magnitude="2.7" colour="white" label="left"/>
  <star name="Segin" hours="1.907" degrees="63.67" magnitude="3.4" colour="blue"/>
  <line>Caph Schedar Navi Ruchbah Segin</line>
</constellation>
