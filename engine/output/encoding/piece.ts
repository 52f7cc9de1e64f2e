const NOT_PRINTABLE_ASCII = /[^\t\n -~]/;

/** Constant markup. If it is ASCII, it is packed four characters to a number, and written four at a time. */
export class Piece {
  readonly text: string;
  /** How many bytes `words` holds; -1 if the text is not ASCII, so that its bytes depend on the encoding. */
  readonly length: number;
  readonly words: number[] = [];

  constructor(text: string) {
    this.text = text;
    this.length = NOT_PRINTABLE_ASCII.test(text) ? -1 : text.length;
    for (let start = 0; start < this.length; start += 4) {
      let word = 0;
      for (let at = Math.min(start + 4, this.length) - 1; at >= start; at--) word = (word << 8) | text.charCodeAt(at);
      this.words.push(word);
    }
  }
}
