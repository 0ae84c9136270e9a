import { requestVisitor } from '@/components/consent/visitor'
import { answerDeviceForm } from '@/lib/protocols/oauth/server/decision-form'

export async function POST(request: Request): Promise<Response> {
  return answerDeviceForm(await requestVisitor(), request)
}
