import { ok, ucapRoute } from '@/lib/protocols/ucap/calls/http'
import { searchCatalog } from '@/lib/protocols/ucap/catalog/search'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute({
  POST: { isOpenToAll: true, answer: (call, { json }) => searchCatalog(call, json).then(ok) },
})
