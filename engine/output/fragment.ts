export { Fragment } from "../xpath/fragment.js";
