// A password hash takes far longer than a page. A server's transform therefore does not wait for one while it holds
// a thread and a database's lock: it stops, the server computes the hash, and the transform starts again with it.
import { Interruption } from "../../errors.js";
import { type HashAnswer, type HashTask, solveHashSync } from "./scrypt.js";

export interface SolvedHash extends HashTask {
  readonly answer: HashAnswer;
}

export class HashNeeded extends Interruption {
  readonly task: HashTask;

  constructor(task: HashTask) {
    super("the transform needs a password hash");
    this.task = task;
  }
}

/** To change a password takes two. A transform that needs many is better run only once. */
const MAX_RESTARTS = 3;

let sideEffects = 0;

/** Records that this thread has just done something that cannot be undone, such as a plugin's sending mail. */
export function noteSideEffect(): void {
  sideEffects++;
}

/** Answers the calls of one try at a transform, in order. */
export class PasswordHashes {
  private readonly solved: readonly SolvedHash[] | undefined;
  private readonly sideEffectsBefore = sideEffects;
  private calls = 0;

  constructor(solved: readonly SolvedHash[] | undefined) {
    this.solved = solved;
  }

  answer(task: HashTask): HashAnswer {
    const index = this.calls++;
    const known = this.solved?.[index];
    if (known?.password === task.password && known.hash === task.hash) return known.answer;
    const mayRestart = index === this.solved?.length && index < MAX_RESTARTS && sideEffects === this.sideEffectsBefore;
    if (mayRestart) throw new HashNeeded(task);
    return solveHashSync(task);
  }
}
