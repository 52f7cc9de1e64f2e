<note>A plugin counted these six words.</note>
