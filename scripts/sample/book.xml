<?xml version="1.0" encoding="US-ASCII"?>
<!DOCTYPE book PUBLIC "-//pixsl//DTD Sample//EN" "book.dtd" [<!ENTITY product "pixsl"> <!ENTITY labels SYSTEM "labels.xml">]>
<?note The build transforms this, to learn which code a usual run needs.?>
<book lang="en" xmlns:x="urn:x">
  <title>About &product; &amp; caf&#233;s</title>
  <!-- Two chapters. -->
  <chapter id="one" pages="12">
    <title>First</title>
    <para>See <ref to="two"/>, <em>later</em>.<![CDATA[ a < b ]]></para>
    <para x:role="last"/>
  </chapter>
  <chapter id="two" pages="3"><title>Second</title><para>The end.</para></chapter>
  &labels;
</book>
