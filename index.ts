export {
  LimitError,
  PixslError,
  ResourceError,
  StylesheetError,
  TerminationError,
  TransformError,
  XmlError,
} from "./engine/errors.js";
