<?xml version="1.0" encoding="UTF-8"?>
<page id="home">
  <title>The Night Walkers</title>
  <lead>We meet at dusk on the first Friday of the month, and walk until the stars are out.</lead>
</page>
