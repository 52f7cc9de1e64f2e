<!-- An external entity of over a kilobyte, as the chapters of a book are, goes through the fast parser. -->
<labels>
  <label key="appendix" text="Appendix&#160;" help="The word that stands before the number of each appendix."/>
  <label key="book" text="Book&#160;" help="The word that stands before the number of each book."/>
  <label key="chapter" text="Chapter&#160;" help="The word that stands before the number of each chapter."/>
  <label key="equation" text="Equation&#160;" help="The word that stands before the number of each equation."/>
  <label key="example" text="Example&#160;" help="The word that stands before the number of each example."/>
  <label key="figure" text="Figure&#160;" help="The word that stands before the number of each figure."/>
  <label key="note" text="Note&#160;" help="The word that stands before the number of each note."/>
  <label key="part" text="Part&#160;" help="The word that stands before the number of each part."/>
  <label key="preface" text="Preface&#160;" help="The word that stands before the number of each preface."/>
  <label key="section" text="Section&#160;" help="The word that stands before the number of each section."/>
  <label key="step" text="Step&#160;" help="The word that stands before the number of each step."/>
  <label key="table" text="Table&#160;" help="The word that stands before the number of each table."/>
</labels>
