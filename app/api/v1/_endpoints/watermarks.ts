import { traceInput, traceView, traceWatermarks } from '@/lib/renditions/watermark/trace'
import { endpoint } from '../_router/endpoint'

export const watermarkEndpoints = [
  endpoint({
    route: 'POST /watermarks/trace',
    summary: 'Find whose watermarks a text carries. Nothing is changed or kept',
    input: traceInput,
    answer: traceView,
    run: (context, { input }) => traceWatermarks(context, input),
  }),
]
