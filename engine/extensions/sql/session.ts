export { type EffectSettings as SqlSettings, isRefusedWrite } from "../effects/effects.js";
