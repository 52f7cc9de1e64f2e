<?xml version="1.0" encoding="UTF-8"?>
<constellation name="Cygnus" epithet="The Swan" season="September">
  <lead>A long cross that lies along the Milky Way. Deneb, its tail, is one corner of the Summer Triangle.</lead>
  <p>Albireo, the beak, looks like one star. A small telescope splits it into a gold one and a blue one.</p>
  <note title="The Swan flies down the Milky Way" updated="2026-08-10T18:00:00Z">From a dark place, look for the lane of dust that splits the Milky Way south of Deneb.</note>
  <star name="Deneb" hours="20.690" degrees="45.28" magnitude="1.3" colour="white"/>
  <star name="Sadr" hours="20.370" degrees="40.26" magnitude="2.2" colour="white" label="left"/>
  <star name="Aljanah" hours="20.770" degrees="33.97" magnitude="2.5" colour="orange"/>
  <star name="Fawaris" hours="19.750" degrees="45.13" magnitude="2.9" colour="blue"/>
  <star name="Albireo" hours="19.512" degrees="27.96" magnitude="3.1" colour="orange" label="left"/>
  <line>Deneb Sadr Albireo</line>
  <line>Aljanah Sadr Fawaris</line>
</constellation>
