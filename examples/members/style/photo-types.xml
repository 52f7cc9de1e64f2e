<?xml version="1.0" encoding="UTF-8"?>
<types>
  <type extension="jpg">image/jpeg</type>
  <type extension="png">image/png</type>
  <type extension="webp">image/webp</type>
</types>
