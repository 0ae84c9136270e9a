import { ucapRoute } from '@/lib/protocols/ucap/calls/http'
import { pathAfter } from '@/lib/protocols/ucap/calls/target'
import { readContent } from '@/lib/protocols/ucap/content/read'

export const dynamic = 'force-dynamic'

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = ucapRoute<{ publisher: string }>({
  GET: {
    answer: (call, { url, params, isHead }) =>
      readContent(call, { publisher_id: params.publisher, post_id: pathAfter(url, 3) }, { isHead }),
  },
})
