import { readBody, readJson } from '@/lib/platform/request-body'
import { openCall } from '@/lib/protocols/comp/call'
import { answerPackageRequest } from '@/lib/protocols/comp/package'
import { answerComp } from '../answer'

const MAX_BODY_BYTES = 64 * 1024

export function POST(request: Request): Promise<Response> {
  return answerComp(async () => {
    const bytes = await readBody(request, MAX_BODY_BYTES)
    const call = await openCall(request, bytes, 'packages_by_customer')
    const { status, body } = await answerPackageRequest(call, readJson(bytes))
    return Response.json(body, { status })
  })
}
