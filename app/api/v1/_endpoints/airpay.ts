import { airPayStatusView, catchUpWithAirPay, getAirPayStatus } from '@/lib/billing/airpay/status'
import { airPayTrialView, tryAirPay } from '@/lib/billing/airpay/trial'
import { listWaitingPages, waitingPageView } from '@/lib/billing/airpay/waiting'
import { listQuery, listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const airPayEndpoints = [
  endpoint({
    route: 'GET /airpay',
    summary: 'Check the connection to AirPay, and see what is stuck',
    answer: airPayStatusView,
    run: (context) => getAirPayStatus(context),
  }),
  endpoint({
    route: 'GET /airpay/pages',
    summary: "List AirPay's pages that wait to be paid",
    input: listQuery,
    answer: listView(waitingPageView),
    run: (context, { input }) => listWaitingPages(context, input),
  }),
  endpoint({
    route: 'POST /airpay/retry',
    summary: 'Ask AirPay about every waiting page, and retry what is stuck',
    answer: airPayStatusView,
    run: (context) => catchUpWithAirPay(context),
  }),
  endpoint({
    route: 'POST /airpay/trial',
    summary: 'Open a page at AirPay that nobody is shown, and cancel it',
    answer: airPayTrialView,
    run: (context) => tryAirPay(context),
  }),
]
