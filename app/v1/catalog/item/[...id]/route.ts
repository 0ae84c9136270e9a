import { ok, ucapRoute } from '@/lib/protocols/ucap/calls/http'
import { parametersOf, pathAfter } from '@/lib/protocols/ucap/calls/target'
import { lookUp } from '@/lib/protocols/ucap/catalog/lookup'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute({
  GET: {
    isOpenToAll: true,
    answer: (call, { url }) =>
      lookUp(call, { id: pathAfter(url, 3), context: parametersOf(url, 'language', 'currency', 'country') }).then(ok),
  },
})
