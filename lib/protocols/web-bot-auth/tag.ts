/** A signature with any other tag is the site's own. */
export const TAG = 'web-bot-auth'
