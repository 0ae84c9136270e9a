import type { Protocol } from '@/lib/gate/protocol'

export function openCap(): Protocol {
  return {
    refusalHeaders: ({ cause }) =>
      cause === 'unlicensed' ? ['www-authenticate', 'License error="invalid_request"'] : null,
  }
}
