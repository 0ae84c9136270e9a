import type { Protocol } from '@/lib/gate/protocol'

export function openTerms(): Protocol {
  return { refusalHeaders: (_, { request }) => ['link', `<${request.site.url}/license.xml>; rel="license"`] }
}
