import { answerMcp } from '@/lib/protocols/mcp/endpoint'

export const dynamic = 'force-dynamic'

function answer(request: Request): Promise<Response> {
  return answerMcp('/mcp/guest', request)
}

export { answer as DELETE, answer as GET, answer as OPTIONS, answer as PATCH, answer as POST, answer as PUT }
