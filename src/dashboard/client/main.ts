document.title = 'spiderfile';
