/** In place of a URL, this origin names the sample site that ships with Wayleave. Each gate serves it to itself. */
export const SAMPLE_ORIGIN = 'sample'

/** Carries a site's shared secret to its origin. */
export const ORIGIN_SECRET_HEADER = 'x-wayleave-secret'
