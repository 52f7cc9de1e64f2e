<?xml version="1.0" encoding="UTF-8"?>
<constellation name="Orion" epithet="The Hunter" season="January">
  <lead>Three stars in a row make the belt. It lies on the equator of the sky, so Orion is seen from nearly everywhere.</lead>
  <p>Compare the two brightest corners: Betelgeuse is a red supergiant, and Rigel a blue one. The faint smudge below the belt is the Orion Nebula, where stars are still forming.</p>
  <note title="Orion is back in the evening" updated="2026-12-01T18:00:00Z">It rises in the east a few hours after sunset. Find the three stars of the belt first.</note>
  <star name="Rigel" hours="5.242" degrees="-8.20" magnitude="0.1" colour="blue"/>
  <star name="Betelgeuse" hours="5.919" degrees="7.41" magnitude="0.5" colour="red" label="left"/>
  <star name="Bellatrix" hours="5.419" degrees="6.35" magnitude="1.6" colour="blue"/>
  <star name="Alnilam" hours="5.604" degrees="-1.20" magnitude="1.7" colour="blue" label="none"/>
  <star name="Alnitak" hours="5.679" degrees="-1.94" magnitude="1.8" colour="blue" label="left"/>
  <star name="Saiph" hours="5.796" degrees="-9.67" magnitude="2.1" colour="blue" label="left"/>
  <star name="Mintaka" hours="5.533" degrees="-0.30" magnitude="2.2" colour="blue"/>
  <star name="Meissa" hours="5.586" degrees="9.93" magnitude="3.4" colour="blue"/>
  <line>Alnitak Betelgeuse Meissa Bellatrix Mintaka Alnilam Alnitak Saiph Rigel Mintaka</line>
</constellation>
