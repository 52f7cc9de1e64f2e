// Node takes most of a millisecond to load a module, and `pixsl transform` needs some 170. A build script may run it
// for every file, so the build replaces what tsc made of that command with one bundle. Nothing else is bundled.
export default {
  input: "dist/cli/transform.js",
  platform: "node",
  external: /^[^./](?!:)/,
  output: {
    dir: "dist/cli",
    chunkFileNames: "transform-parts/[name].js",
  },
};
