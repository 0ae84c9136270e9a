// Runs in the browser before any page's code, to fit two libraries to the content security policy.
Object.assign(globalThis, {
  // Radix adds a style element to stop the page behind a dialog from scrolling, and takes its nonce from here.
  __webpack_nonce__: document.querySelector<HTMLScriptElement>('script[nonce]')?.nonce,
  // Otherwise zod tries eval. `z.config()` would put all of zod on every page.
  __zod_globalConfig: { jitless: true },
})
